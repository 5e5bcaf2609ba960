<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <logicTree logicTreeID="sources">
    <logicTreeBranchSet uncertaintyType="sourceModel" branchSetID="sources">
      <logicTreeBranch branchID="b1">
        <uncertaintyModel>sources/part_1.xml sources/part_3.xml sources/part_4.xml</uncertaintyModel>
        <uncertaintyWeight>0.56</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="b2">
        <uncertaintyModel>sources/part_1.xml sources/part_4.xml</uncertaintyModel>
        <uncertaintyWeight>0.14</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="b3">
        <uncertaintyModel>sources/part_2.xml sources/part_3.xml sources/part_4.xml</uncertaintyModel>
        <uncertaintyWeight>0.24</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="b4">
        <uncertaintyModel>sources/part_2.xml sources/part_4.xml</uncertaintyModel>
        <uncertaintyWeight>0.06</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
