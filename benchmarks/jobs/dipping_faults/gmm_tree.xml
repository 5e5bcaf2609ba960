<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<logicTree logicTreeID="g"><logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="g" applyToTectonicRegionType="Active Shallow Crust">
<logicTreeBranch branchID="b0"><uncertaintyModel>AbrahamsonEtAl2014</uncertaintyModel><uncertaintyWeight>0.22</uncertaintyWeight></logicTreeBranch>
<logicTreeBranch branchID="b1"><uncertaintyModel>BooreEtAl2014</uncertaintyModel><uncertaintyWeight>0.22</uncertaintyWeight></logicTreeBranch>
<logicTreeBranch branchID="b2"><uncertaintyModel>CampbellBozorgnia2014</uncertaintyModel><uncertaintyWeight>0.22</uncertaintyWeight></logicTreeBranch>
<logicTreeBranch branchID="b3"><uncertaintyModel>ChiouYoungs2014</uncertaintyModel><uncertaintyWeight>0.22</uncertaintyWeight></logicTreeBranch>
<logicTreeBranch branchID="b4"><uncertaintyModel>Idriss2014</uncertaintyModel><uncertaintyWeight>0.12</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet></logicTree></nrml>
