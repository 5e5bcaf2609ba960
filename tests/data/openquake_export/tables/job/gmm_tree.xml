<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <logicTree logicTreeID="gmms">
    <logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="gmms1" applyToTectonicRegionType="stable">
      <logicTreeBranch branchID="g1">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_1_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.10375868860579</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.1009</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.10661737721159</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g2">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_2_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.14525865001847</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.1606</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.12991730003693</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g3">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_3_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.092513052202352</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.1151</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.069926104404704</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g4">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_4_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.081158704040723</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.097</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.065317408081446</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g5">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_5_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.063897806625522</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.0548</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.072995613251045</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g6">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_6_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.044897837495383</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.0376</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.052195674990767</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g7">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_7_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.070365152967246</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.0507</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.090030305934493</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g8">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_8_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.050741349981534</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.0497</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.051782699963068</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g9">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_9_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.096795698143163</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.0986</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.094991396286325</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g10">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_10_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.028378282344251</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.0372</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.019556564688502</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g11">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_11_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.005747852930314</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.01</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.001495705860628</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g12">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_12_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.011302216526873</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.0167</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.0059044330537469</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g13">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_13_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.012389141172126</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.0119</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.012878282344251</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g14">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_14_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.070104294139372</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.0436</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.096608588278744</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g15">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_15_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.064543427594032</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.0504</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.078686855188065</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g16">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_16_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.025195636403441</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.0282</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.022191272806881</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g17">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/nga_east_usgs_sigma_epri_17_epri.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.032952208809408</uncertaintyWeight>
        <uncertaintyWeight imt="PGA">0.037</uncertaintyWeight>
        <uncertaintyWeight imt="SA(0.0769)">0.028904417618816</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
    <logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="gmms2" applyToTectonicRegionType="active">
      <logicTreeBranch branchID="g18">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/frankel1996.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
      <logicTreeBranch branchID="g19">
        <uncertaintyModel>[GMPETable]
gmpe_table = "tables/toro1997_sigma_ln_0_5.hdf5"</uncertaintyModel>
        <uncertaintyWeight>0.5</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
